"""Growable C arrays. Each block remembers its capacity in a header just before its data."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport calloc, free, realloc


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define hmmtag_prefetch(address) __builtin_prefetch(address)
    #else
    #define hmmtag_prefetch(address)
    #endif
    #if defined(__linux__)
    #include <sys/mman.h>
    #define hmmtag_ask_for_huge_pages(address, size) madvise(address, size, MADV_HUGEPAGE)
    #else
    #define hmmtag_ask_for_huge_pages(address, size)
    #endif
    #if defined(__SANITIZE_ADDRESS__)
    #include <sanitizer/asan_interface.h>
    #else
    #define ASAN_POISON_MEMORY_REGION(address, size)
    #define ASAN_UNPOISON_MEMORY_REGION(address, size)
    #endif
    """
    # Under AddressSanitizer, these make it an error to touch a block's spare room.
    void forbid "ASAN_POISON_MEMORY_REGION"(const void* address, size_t size) noexcept nogil
    void allow "ASAN_UNPOISON_MEMORY_REGION"(const void* address, size_t size) noexcept nogil
    void prefetch "hmmtag_prefetch"(const void* address) noexcept nogil
    void ask_for_huge_pages "hmmtag_ask_for_huge_pages"(void* address, size_t size) noexcept nogil


cdef enum:
    HEADER = 16
    PAGE_BYTES = 4096
    HUGE_PAGE_BYTES = 1 << 21


cdef inline void* zeros_for_hashing(size_t size) noexcept nogil:
    """Return zeroed memory for a hash table, which `free` releases, or NULL if there is none."""
    cdef volatile char* block = <char*>calloc(size, 1)
    cdef size_t page, skipped = -<size_t>block % HUGE_PAGE_BYTES
    if block and size >= skipped + HUGE_PAGE_BYTES:  # which fault less, and are quicker to find
        ask_for_huge_pages(<char*>block + skipped, size - skipped & ~<size_t>(HUGE_PAGE_BYTES - 1))
    # A new page that is read before it is written costs the system two faults in place of one.
    for page in range(size // PAGE_BYTES if block else 0):
        block[page * PAGE_BYTES] = 0
    return <void*>block


cdef inline void* grow(void* data, size_t size) except NULL nogil:
    """Return `data` (which may be NULL) with room for `size` bytes, moved if need be."""
    cdef char* block = NULL
    if data != NULL:
        block = <char*>data - HEADER
        if (<size_t*>block)[0] >= size:
            allow(data, size)
            return data
    cdef size_t spare = size // 2 + 64
    block = <char*>realloc(block, HEADER + size + spare)
    if block == NULL:
        with gil:
            raise MemoryError()
    (<size_t*>block)[0] = size + spare
    forbid(block + HEADER + size, spare)
    return block + HEADER


cdef inline void release(void* data) noexcept nogil:
    """Free an array that came from `grow`. NULL is allowed."""
    if data != NULL:
        free(<char*>data - HEADER)


cdef inline void* data_of(array) except? NULL:
    """Return a pointer to a contiguous NumPy array's data. It costs far less than a memoryview."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data
