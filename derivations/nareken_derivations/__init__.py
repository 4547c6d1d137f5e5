"""The bundled papers, a folder each."""
