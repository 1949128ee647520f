"""The methods that compute one proximal step, a file each."""
