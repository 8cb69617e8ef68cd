"""Dictionaries in the XML that QuickFIX and its ports read."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from lasalle.gateway.fix.dictionary import Dictionary, Member
from lasalle.gateway.fix.standard import FIXT11, VERSIONS


def to_xml(dictionary: Dictionary, transport: bool = False) -> str:
    """Over FIXT.1.1 an engine loads two: the application's, and with `transport` the session layer's."""
    version = VERSIONS[dictionary.version]
    number, _, pack = (FIXT11 if transport else version.id).partition("SP")
    kind, major, minor = number.split(".")
    has_session = transport or version.begin_string != FIXT11
    root = Element("fix", {"type": kind, "major": major, "minor": minor, "servicepack": pack or "0"})
    _write_members(SubElement(root, "header"), dictionary.header if has_session else [], dictionary)
    messages = SubElement(root, "messages")
    for message in dictionary.messages.values():
        if not (has_session if message.admin else not transport):
            continue
        category = "admin" if message.admin else "app"
        attributes = {"name": message.name, "msgtype": message.msg_type, "msgcat": category}
        _write_members(SubElement(messages, "message", attributes), message.members, dictionary)
    _write_members(SubElement(root, "trailer"), dictionary.trailer if has_session else [], dictionary)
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
