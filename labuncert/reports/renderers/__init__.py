"""The processes that lay out PDFs. Whichever process needs one starts it, so none waits for the worker or its queue."""
