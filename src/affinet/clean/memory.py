"""The first release's home of `affinet.network_from`."""

from affinet.api.reading import network_from as network_from
