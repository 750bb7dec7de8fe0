"""The values that every part of the close shares. Nothing here touches a file."""
