"""Who may approve a revision: it takes two people."""
