"""The Risk Monitor Mechanism and the kill switch, which reach across classes."""
