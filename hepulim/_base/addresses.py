"""URLs without their passwords and tokens."""

import re

# What stands before an @. Where a colon leads to no port, a password may even hold / and ?.
_USER = re.compile(r"(:/+)(?:[^/?]*@|[^/?:\[]*:(?!\d*(?:[/?]|$)).*?@)")
# From the end of a scheme to a space, without what closes a quotation or a sentence.
_URL_IN_TEXT = re.compile(r"""(?<=\w\w):/\S*[^\s'"\]}),.:;?]""")


def without_user_or_query(url: str) -> str:
    return _USER.sub(r"\1", url).partition("?")[0]


def censored(text: str) -> str:
    """Any text, with each URL in it made safe. Shorten it only afterwards, or an @ is lost."""
    return _URL_IN_TEXT.sub(lambda url: without_user_or_query(url[0]), text)
