"""The methods of the three papers, as published, and their rivals."""
