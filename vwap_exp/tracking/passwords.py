"""Keeping the secrets of a tracking address out of everything that is printed or stored.

Only the parts of an address that are known to be harmless are kept: its scheme, host, port and
path, a user's name, and a few parameters. The rest is moved to the environment, which a sweep's
workers inherit, and `***` stands in its place everywhere else.
"""

import os
import re
import zlib
from collections.abc import Callable
from urllib.parse import quote, unquote

from vwap_exp.errors import InputError

_VARIABLE = "VWAP_TRACKING_PASSWORD"
_MLFLOWS_VARIABLES = ("MLFLOW_TRACKING_PASSWORD", "MLFLOW_TRACKING_TOKEN", "DATABRICKS_TOKEN")
_MASK = "***"
_REASON_LENGTH = 300

_DATABASES = ("postgres", "mysql", "mssql")  # Before these hosts, a lone name is a user's.
_HARMLESS_PARAMETERS = {
    *("user", "host", "port", "dbname", "unix_socket", "application_name", "driver", "charset"),
    *("timeout", "connect_timeout", "sslmode", "sslrootcert", "ssl_ca", "encrypt"),
    *("trustservercertificate", "trusted_connection", "workflowtype", "viewstatesharekey"),
}

_LATER = r"\$\{[^{}]*\}"  # An interpolation holds no secret as yet.
_HOST = rf"(?:\[[\w:.%]*\]|(?:[\w.~%*-]|{_LATER})*)(?::(?:\d*|PORT|{_LATER}))?"
# A password may hold any character, so the login is the shortest that leaves a well-formed rest.
_PARTS = re.compile(
    rf"(?:(?P<login>.*?)@)??(?P<host>{_HOST}(?:,{_HOST})*+)(?P<path>/[^?;#@]*(?:#/[^?@]*)?)?"
    r"(?P<query>[?;#](?:[\w.-]+\\?=.*|[^@]*))?"
)
_FILE_PARTS = re.compile(r"(?P<login>@)??(?P<host>)(?P<path>/[^?]*)(?P<query>\?.*)?")
_PARAMETER = re.compile(r"(?P<before>[?;#&](?:(?P<key>[\w.-]+)\\?=)?)(?P<value>[^&]*)")

_SCHEME = r"(?<![\w+.-])(?P<scheme>[A-Za-z][\w+.-]*://)"
_ANOTHER = r"['\"]?,\s*['\"]?[\w+.-]+://"
# Among other words an address ends at a space, unless that falls inside its password.
_STOP = r"(?:['\"][\]}]*)?[.,:;'\")]*(?:\s|$)"
_SPACED_LOGIN = rf"[^\s:/]*:(?!\d*{_STOP}|\d+/|PORT)[^\s@]* (?:(?!://)[^\n@])*@"
_IN_PROSE = re.compile(rf"{_SCHEME}(?P<rest>(?:{_SPACED_LOGIN})?\S*?)(?={_STOP}|{_ANOTHER})")
_LOOSE_PASSWORD = re.compile(r"([?&;](?:password|passwd|pwd)\\?=)[^\s&'\"]+", re.IGNORECASE)
# In a setting it ends with its quotes, at a comment or the next key, or with the line.
_END = r"\s*$|\s+#[^@]*$|\s+#\s|\s*,\s+[\w.]+:\s|\s+\}"
_IN_SETTING = re.compile(
    rf"(?:(?<=(?P<quote>['\"]))|){_SCHEME}(?P<rest>.*?)"
    rf"(?=(?(quote)(?P=quote)\}}*)(?:{_END})|{_ANOTHER}|$)",
    re.MULTILINE,
)

# Takes a secret and the name of its place, and gives what is to stand there.
_Change = Callable[[str, str], str]


def hide_password(text: str) -> str:
    """`text` with the secrets of every address in it masked."""
    for secret in _known_secrets():
        if len(secret) >= 8 and not re.fullmatch(r"[a-z]*", secret):  # Never an ordinary word.
            text = text.replace(secret, _MASK)
    text = _IN_PROSE.sub(lambda found: _changed(found, lambda _secret, _place: _MASK), text)
    return _LOOSE_PASSWORD.sub(rf"\1{_MASK}", text)


def set_password_aside(text: str) -> str:
    """Mask the secrets in an address, or in a setting that has one, for `with_password`."""

    def masked(address: re.Match[str]) -> str:
        def set_aside(secret: str, place: str) -> str:
            if mark := address["quote"]:  # Undo Hydra's way to escape it, and YAML's.
                secret = re.sub(rf"[\\{mark}]{mark}", mark, secret)
            if secret != _MASK:
                os.environ[_variable_for(place)] = secret
            return _MASK

        return _changed(address, set_aside)

    return _IN_SETTING.sub(masked, text)


def with_password(uri: str) -> str:
    """The address to connect to."""
    return _restored(uri, lambda secret, _place: secret)


def _for_libraries(uri: str) -> str:
    """The same, escaped. A library would take the end of `p@ssword` for a host, and look it up."""

    def escaped(secret: str, place: str) -> str:
        return quote(secret, safe="%:") if place.endswith("@") else secret

    return _restored(uri, escaped)


def _reason(error: BaseException | str) -> str:
    """A line of a library's message, which may quote any piece of a secret, in any escaping."""
    text = str(error).strip() or type(error).__name__
    forms = [form for each in _known_secrets() for form in (each, unquote(each), quote(each, "%:"))]
    pieces = [piece for form in forms for piece in re.split(r"[\s@/:?#&;=]", form) if piece[2:]]
    for secret in sorted({*forms, *pieces}, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", _MASK, text)
    return hide_password(text).partition("\n")[0][:_REASON_LENGTH]


def _restored(uri: str, change: _Change) -> str:
    spare = [os.environ[_VARIABLE]] if _VARIABLE in os.environ else []

    def restore(text: str, place: str) -> str:
        if text != _MASK:
            return text
        # The host may have been an interpolation when the secret was set aside.
        names = [_variable_for(each) for each in (place, place.partition(" ")[2])]
        found = [os.environ[name] for name in names if name in os.environ]
        if not (found or spare):
            raise InputError(
                f"The password in tracking.uri={uri} is not stored:"
                f" give tracking.uri again, or set {_VARIABLE}"
            )
        return change(found[0] if found else spare.pop(), place)

    return _IN_SETTING.sub(lambda found: _changed(found, restore), uri) if _MASK in uri else uri


def _changed(address: re.Match[str], change: _Change) -> str:
    """The address, with `change` made to each part that is not known to be harmless."""
    before, rest = address.string[: address.start()], address["rest"]
    braces = ""  # Those of a mapping or an interpolation that the address stands in.
    while rest.endswith("}") and len(braces) < before.count("{") - before.count("}"):
        rest, braces = rest[:-1], braces + "}"
    return address["scheme"] + _changed_rest(address["scheme"], rest, change) + braces


def _changed_rest(scheme: str, rest: str, change: _Change) -> str:
    parts = (_FILE_PARTS if rest.startswith("/") else _PARTS).fullmatch(rest)
    if parts is None or rest == _MASK:
        return change(rest, scheme)
    user, secret = _split_login(parts["login"] or "", scheme)
    # Each address has variables of its own, since an overridden one has its secrets too.
    where = "" if "${" in parts["host"] else f"{parts['host']} "

    def part(text: str, name: str) -> str:
        return change(text, where + user + name) if re.sub(_LATER, "", text) else text

    def parameter(found: re.Match[str]) -> str:
        key, value = found["key"] or "", found["value"]
        harmless = key.lower() in _HARMLESS_PARAMETERS and not re.search(r"[;=*]", value)
        return found["before"] + (value if harmless else part(value, f"?{key}"))

    login = "" if parts["login"] is None else f"{user}{part(secret, '@')}@"
    query = _PARAMETER.sub(parameter, parts["query"] or "")
    return login + parts["host"] + (parts["path"] or "") + query


def _split_login(login: str, scheme: str) -> tuple[str, str]:
    """What may be shown, and the secret. A server's token often stands where a name would."""
    plain = re.sub(_LATER, lambda found: "$" * len(found[0]), login)
    name, colon, password = plain.partition(":")
    is_key = re.search(r"(?=\w*\d)\w{16}", name) or password.lower() in ("", "x", "x-oauth-basic")
    is_name = name != _MASK and re.fullmatch(r"[^\s/;=]*", name)
    shown = len(name + colon) if is_name and (scheme.startswith(_DATABASES) or not is_key) else 0
    return login[:shown], login[shown:]


def _known_secrets() -> list[str]:
    """The longest first, since one may hold another."""
    names = [name for name in os.environ if name.startswith((_VARIABLE, *_MLFLOWS_VARIABLES))]
    return sorted(filter(None, map(os.environ.get, names)), key=len, reverse=True)


def _variable_for(place: str) -> str:
    return f"{_VARIABLE}_{zlib.crc32(place.encode(errors='replace')):X}"
