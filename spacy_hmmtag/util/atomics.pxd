"""Handing a pointer to threads that hold no lock, so that they also see what it points to."""


cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    #define hmmtag_published(place) _InterlockedCompareExchangePointer(place, NULL, NULL)
    #define hmmtag_publish(place, pointer) _InterlockedExchangePointer(place, pointer)
    #else
    #define hmmtag_published(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
    #define hmmtag_publish(place, pointer) __atomic_store_n(place, pointer, __ATOMIC_RELEASE)
    #endif
    """
    void* published "hmmtag_published"(void** place) noexcept nogil
    void publish "hmmtag_publish"(void** place, void* pointer) noexcept nogil
