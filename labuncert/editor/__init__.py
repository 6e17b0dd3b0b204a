"""Forms that edit a document. A form is declared once, and both rendered and read from that."""
