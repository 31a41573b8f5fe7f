"""From a site's numbers to a station, by Japanese practice for GP units and manhole pumps."""
