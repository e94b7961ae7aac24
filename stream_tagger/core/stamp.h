/* setup.py has every compiled module carry a hash of its sources. A cluster's workers are compared
   by those, since two compilers make different bytes of the same code. */
__attribute__((used)) static const char STAMP[] = "stream-tagger sources " SOURCES_HASH;
