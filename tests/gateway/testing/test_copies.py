"""One message ends one wait, however often it is sent and by whichever name its port is watched."""

import pytest

from lasalle.testing import accepted, filled


async def test_a_copy_is_not_a_new_message(exchange):
    firm = await exchange.connect("M", fix="4.4")
    await exchange.fault("M", duplicate=1)
    await firm.buy(1, "ACME", "1.00")
    assert 43 not in await exchange.wait_for("M", accepted())
    for name in ("M", "M@4.4"):
        with pytest.raises(AssertionError, match="a copy"):
            await exchange.wait_for(name, accepted(), within=0)
    assert (await exchange.wait_for("M@4.4", accepted(PossDupFlag="Y")))[43] == "Y"
    with pytest.raises(AssertionError):
        await exchange.wait_for("M", accepted(PossDupFlag="Y"), within=0)


def test_a_pattern_is_not_a_check():
    with pytest.raises(TypeError, match="checks nothing"):
        assert filled(1, "2")
