"""What can go wrong with the cache of drafts."""

from reserving_core.messages import Code


class CacheCode(Code):
    CACHE_NOT_KEPT = (
        "Nothing could be saved in {folder} ({problem}), so the next draft will work everything out again. The figures "
        "are not affected."
    )
