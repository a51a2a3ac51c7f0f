"""Is this above the usual, has the season begun, how bad is it, and when will it peak?"""
