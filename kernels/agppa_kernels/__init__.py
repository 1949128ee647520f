"""The compiled loops of agppa: arrays in, arrays out."""
