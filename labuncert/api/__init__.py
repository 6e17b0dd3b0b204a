"""What all REST resources share: parsing, refusals, pages of results and the schema."""
