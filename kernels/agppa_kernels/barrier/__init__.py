"""The vector work of the interior method."""
