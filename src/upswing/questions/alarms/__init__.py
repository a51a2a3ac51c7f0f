"""Is anything unusual? More cases than expected, in one area or in a cluster of them."""
