"""Reads a QuickFIX dictionary, so that tests can hold ours against the stock ones."""

from xml.etree import ElementTree

from lasalle.gateway.fix.dictionary import Dictionary, Field, Member, MessageType


def from_xml(text):
    """Components are written out in place; a field in an optional component is optional."""
    root = ElementTree.fromstring(text)
    fields = [
        Field(
            int(field.attrib["number"]),
            field.attrib["name"],
            field.attrib["type"],
            {value.attrib["enum"]: value.get("description", "") for value in field},
        )
        for field in root.findall("fields/field")
    ]
    reader = _MemberReader(root, fields)
    messages = [
        MessageType(m.attrib["msgtype"], m.attrib["name"], reader.read(m), m.get("msgcat") == "admin")
        for m in root.findall("messages/message")
    ]
    header, trailer = (reader.read(root.findall(part)[0]) for part in ("header", "trailer"))
    return Dictionary(f"FIX.{root.attrib['major']}.{root.attrib['minor']}", fields, header, trailer, messages)


class _MemberReader:
    def __init__(self, root, fields):
        self._tags = {field.name: field.tag for field in fields}
        self._components = {c.attrib["name"]: c for c in root.findall("components/component")}

    def read(self, parent, may_require=True):
        members = []
        for child in parent:
            name = child.attrib["name"]
            required = may_require and child.get("required") == "Y"
            if child.tag == "component":
                members += self.read(self._components[name], required)
            else:
                members.append(Member(self._tags[name], required, self.read(child)))
        return members
