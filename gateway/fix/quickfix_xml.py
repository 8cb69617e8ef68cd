"""Dictionaries in the XML that QuickFIX and its ports read."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from gateway.fix.dictionary import Dictionary, Field, Member, MessageType


def to_xml(dictionary: Dictionary) -> str:
    _, major, minor = dictionary.begin_string.split(".")
    root = Element("fix", {"type": "FIX", "major": major, "minor": minor, "servicepack": "0"})
    _write_members(SubElement(root, "header"), dictionary.header, dictionary)
    messages = SubElement(root, "messages")
    for message in dictionary.messages.values():
        category = "admin" if message.admin else "app"
        attributes = {"name": message.name, "msgtype": message.msg_type, "msgcat": category}
        _write_members(SubElement(messages, "message", attributes), message.members, dictionary)
    _write_members(SubElement(root, "trailer"), dictionary.trailer, dictionary)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag in sorted(dictionary.fields):
        field = dictionary.fields[tag]
        element = SubElement(fields, "field", {"number": str(tag), "name": field.name, "type": field.type})
        for value, name in field.values.items():
            SubElement(element, "value", {"enum": value, "description": name})
    ElementTree.indent(root, " ")
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def _write_members(parent: Element, members: list[Member], dictionary: Dictionary) -> None:
    for member in members:
        attributes = {"name": dictionary.fields[member.tag].name, "required": "Y" if member.required else "N"}
        element = SubElement(parent, "group" if member.entry else "field", attributes)
        _write_members(element, member.entry, dictionary)


def from_xml(text: str) -> Dictionary:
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
    def __init__(self, root: Element, fields: list[Field]) -> None:
        self._tags = {field.name: field.tag for field in fields}
        self._components = {c.attrib["name"]: c for c in root.findall("components/component")}

    def read(self, parent: Element, may_require: bool = True) -> list[Member]:
        members: list[Member] = []
        for child in parent:
            name = child.attrib["name"]
            required = may_require and child.get("required") == "Y"
            if child.tag == "component":
                members += self.read(self._components[name], required)
            else:
                members.append(Member(self._tags[name], required, self.read(child)))
        return members
