"""The torch back end. The host lists what may touch (`batch`), and the device descends on that list."""
