"""Dictionaries in the XML that QuickFIX and its ports read."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from lasalle.gateway.fix.dictionary import Dictionary, Member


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
