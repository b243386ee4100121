"""Arrays in, arrays out. Nothing here knows a name, a frame or a formula."""
