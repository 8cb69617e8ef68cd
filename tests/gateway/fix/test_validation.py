import pytest

from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.fix.errors import Invalid
from lasalle.gateway.fix.quickfix_xml import to_xml
from lasalle.gateway.fix.standard import FIX44
from lasalle.gateway.fix.validation import Validator
from tests.gateway.fix.wiring import seal, small_dictionary
from tests.gateway.fix.xml_reader import from_xml

DICTIONARY = small_dictionary(FIX44)
ORDER = "11=a|21=1|55=XYZ|54=1|40=1|60=20300101-00:00:00|"


def validated(msg_type, fields, dictionary=DICTIONARY):
    (message,) = decode(seal(f"8=FIX.4.4|35={msg_type}|34=1|49=A|56=B|52=20300101-00:00:00|{fields}"))
    Validator(dictionary, 3).validate(message)
    return message


def test_each_level_of_nested_groups_sees_only_its_own_tags():
    cross = validated("s", "552=2|54=1|78=1|80=5|11=agency|54=2|78=2|11=x|80=2|80=3|11=y|11=top|44=1|")
    sides = [
        (side.text(54), side.has(11), [(party.text(11), party.quantity(80)) for party in side.group(78)])
        for side in cross.group(552)
    ]
    assert sides == [("1", False, [("agency", 5)]), ("2", False, [("x", 2), ("y", 3)])]
    assert (cross.text(11), cross.has(54), cross.group(555)) == ("top", False, [])


def test_unknown_user_defined_tags_are_passed_over_even_inside_a_group():
    spread = validated("AB", "11=a|8000=x|555=2|654=1|8000=y|624=1|654=2|624=2|8000=|44=1|")
    assert [leg.text(624) for leg in spread.group(555)] == ["1", "2"]
    assert not spread.has(8000)


@pytest.mark.parametrize(
    ("msg_type", "fields", "reason", "tag"),
    [
        ("AB", "11=a|555=2|654=1|624=1|", 16, 555),
        ("AB", "11=a|555=0|654=1|624=1|", 16, 555),
        ("AB", "11=a|555=1|624=1|654=1|", 15, 555),
        ("AB", "11=a|555=1|654=1|624=1|624=2|", 13, 624),
        ("AB", "11=a|555=1|654=1|", 1, 624),
        ("AB", "11=a|555=2|654=1|624=1|21=1|654=2|624=1|", 2, 21),
        ("AB", "11=a|555=4|654=1|624=1|", 5, 555),
        ("AB", "11=a|555=-1|", 5, 555),
        ("AB", f"11=a|555={2**64}|", 5, 555),
        ("D", ORDER + "18=f x|", 5, 18),
        ("D", ORDER + "44=1e-2|", 6, 44),
        ("0", "8000=x|", 0, 8000),
    ],
)
def test_faults_name_their_reason_and_tag(msg_type, fields, reason, tag):
    with pytest.raises(Invalid) as raised:
        validated(msg_type, fields)
    assert (raised.value.reason, raised.value.tag) == (reason, tag)


def test_a_group_at_the_limit_and_several_listed_words_pass():
    assert len(validated("AB", "11=a|555=3|" + "654=1|624=1|" * 3).group(555)) == 3
    assert validated("D", ORDER + "18=f G|").text(18) == "f G"


def test_a_dictionary_read_back_from_xml_validates_alike():
    again = from_xml(to_xml(DICTIONARY))
    assert to_xml(again) == to_xml(DICTIONARY)
    assert len(validated("s", "552=1|54=1|78=1|80=5|11=a|", again).group(552)[0].group(78)) == 1
    with pytest.raises(Invalid, match=r"Tag54\(54\) is not an allowed value: 9"):
        validated("s", "552=1|54=9|", again)


def test_components_are_written_out_and_pass_on_being_optional():
    dictionary = from_xml("""
        <fix major="4" minor="4"><header/><trailer/>
          <messages><message name="M" msgtype="D" msgcat="app">
            <component name="Instrument" required="N"/><component name="Size" required="Y"/>
          </message></messages>
          <components>
            <component name="Instrument"><field name="Symbol" required="Y"/></component>
            <component name="Size"><field name="OrderQty" required="Y"/></component>
          </components>
          <fields>
            <field number="55" name="Symbol" type="STRING"/>
            <field number="38" name="OrderQty" type="QTY"/>
          </fields>
        </fix>""")
    assert [(m.tag, m.required) for m in dictionary.messages["D"].members] == [(55, False), (38, True)]
