"""`hivlab site`: the course as a static site, whose Python runs in the browser."""
