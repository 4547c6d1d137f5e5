"""The methods of proof, a file each."""
