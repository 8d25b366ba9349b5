"""Sites, catalogues and layouts from spreadsheets, delimited text and the clipboard."""
