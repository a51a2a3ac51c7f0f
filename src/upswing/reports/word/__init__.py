"""The brief as a Word file. Its words and series are the site's own, from `assets/brief.js`."""
