"""From the workbook that a laboratory keeps to its method's analytes, evidence and budget."""
