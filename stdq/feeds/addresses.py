"""Where a feed may send stdq. Whoever writes a public feed must not reach into the owner's own network."""

from enum import IntEnum
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

# These carry an IPv4 address in their last 32 bits: mapped, compatible, translated and NAT64.
_CARRIERS = list(map(IPv6Network, ("::ffff:0:0/96", "::/96", "::ffff:0:0:0/96", "64:ff9b::/96")))
_LOCAL_NAT64 = IPv6Network("64:ff9b:1::/48")


class Reach(IntEnum):
    """What an address says may lead on to any other of its own reach, or of a lower one."""

    PUBLIC = 0
    PRIVATE = 1
    LINK_LOCAL = 2  # where a cloud's machines keep their secrets


def reach_of(address: str) -> Reach:
    own = _unwrapped(ip_address(address.partition("%")[0]))
    if own.is_link_local:
        return Reach.LINK_LOCAL
    is_local = isinstance(own, IPv6Address) and (own.is_site_local or own in _LOCAL_NAT64 or own.teredo)
    return Reach.PUBLIC if own.is_global and not (own.is_multicast or is_local) else Reach.PRIVATE


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    if isinstance(address, IPv4Address):
        return address
    if any(address in network for network in _CARRIERS):
        return IPv4Address(address.packed[-4:])
    return address.sixtofour or address
