"""Raw FIX over a real connection: `await ask(client, "D", "11=A|55=XYZ")`."""

CALL = "XYZ300118C00100000"
HIGHER_CALL = "XYZ300118C00105000"
PARTS = "55=XYZ|167=OPT|200=203001|205=18|201=1|202=100"


async def ask(client, msg_type, text):
    """Everything that the client has been sent since it last looked, once this message has been handled."""
    pairs = [field.split("=", 1) for field in text.split("|")]
    await client.send(msg_type, [(int(tag), value) for tag, value in pairs])
    return await client.read()


async def one(client, msg_type, text):
    [answer] = await ask(client, msg_type, text)
    return answer


def said(message, *tags):
    return "|".join(f"{tag}={message[tag]}" for tag in tags if tag in message)


def each(messages, *tags):
    return [f"{message.type}:{said(message, *tags)}" for message in messages]
