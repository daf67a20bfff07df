"""Gets a treebank's archive from GitHub or a mirror. No other module uses the internet."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

import requests
from requests.adapters import HTTPAdapter, Retry

from spacy_hmmtag.corpus.archives import Archive
from spacy_hmmtag.corpus.sources import PipeSource, Source
from spacy_hmmtag.corpus.unpacking import CHUNK_BYTES
from spacy_hmmtag.engine.storage.catalogue import Treebank

GITHUB = "https://github.com/UniversalDependencies"
TIMEOUTS = 10, 60  # seconds to connect, and between two chunks
N_TRIES, BACKOFF = 3, 0.3
MAX_BYTES = 2**31
_BY_HAND = "or fetch the archive yourself and give its path"


@dataclass
class Transfer:
    """One archive's way from its address to this machine."""

    url: str
    n_bytes: int = 0
    size: int | None = None  # if the server tells it

    @classmethod
    def of(cls, treebank: Treebank, release: str) -> "Transfer":
        mirror = (os.environ.get("HMMTAG_MIRROR") or GITHUB).rstrip("/")
        if urlsplit(mirror).scheme not in ("http", "https"):
            raise ValueError(
                f"HMMTAG_MIRROR must start with http:// or https://, not {mirror!r:.80}."
            )
        return cls(f"{mirror}/UD_{treebank.name}/archive/refs/tags/{quote(release, '')}.tar.gz")

    @property
    def name(self) -> str:
        """The address without any password."""
        return re.sub(r"(?<=//)[^/]*@", "", self.url)

    def state(self) -> tuple[str, float | None]:
        """Return a progress bar's label and share."""
        return f"Fetching, {self.n_bytes / 1e6:.1f} MB", self.size and self.n_bytes / self.size

    def files(self) -> dict[str, Source]:
        """Fetch the archive, and return its files by their paths."""
        retry = Retry(
            N_TRIES - 1, backoff_factor=BACKOFF, status_forcelist=(429, 500, 502, 503, 504)
        )
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=retry))
            for _ in range(N_TRIES):  # `retry` covers only the time before the first byte
                with self._response(session) as response:
                    try:
                        return Archive.of(PipeSource(self.name, self._chunks(response))).sources()
                    except requests.RequestException:
                        continue
        raise ConnectionError(
            f"The transfer of {self.name} broke off {N_TRIES} times. Try again later, {_BY_HAND}."
        )

    def _response(self, session: requests.Session) -> requests.Response:
        try:
            response = session.get(self.url, stream=True, timeout=TIMEOUTS)
        except requests.RequestException as error:
            raise ConnectionError(
                f"Cannot fetch {self.name}: {_cause(error)}. Check the network and HTTPS_PROXY, "
                f"set HMMTAG_MIRROR, {_BY_HAND}."
            ) from error
        if not response.ok:
            response.close()
            is_missing = response.status_code == requests.codes.not_found
            remedy = "Check that this release has the treebank" if is_missing else "Try again later"
            raise (FileNotFoundError if is_missing else ConnectionError)(
                f"Cannot fetch {self.name}: the server answers {response.status_code} "
                f"{response.reason}. {remedy}, {_BY_HAND}."
            )
        return response

    def _chunks(self, response: requests.Response) -> Iterator[bytes]:
        length = response.headers.get("Content-Length", "")
        self.n_bytes, self.size = 0, int(length) if length.isdecimal() else None
        for chunk in response.iter_content(CHUNK_BYTES):
            self.n_bytes += len(chunk)
            if self.n_bytes > MAX_BYTES:
                raise ValueError(
                    f"{self.name} has over {MAX_BYTES:,} bytes, which no treebank has. "
                    "Check HMMTAG_MIRROR."
                )
            yield chunk


def _cause(error: BaseException) -> str:
    """Return the words of the innermost error, since each library wraps that in its own."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return str(getattr(error, "strerror", None) or error).rstrip(".")
