// Loads the library, and calls one of its C functions. It is not linked to the library, so that
// whatever builds the library can build this too.

#include <dlfcn.h>

#include <cstdio>

int main(const int argc, char **argv)
{
  if (argc != 3)
  {
    std::fputs("slipflow-helper is started by the SlipFlow library, and is of no use alone.\n",
               stderr);
    return 2;
  }
  void *const library = dlopen(argv[1], RTLD_LAZY | RTLD_GLOBAL);
  void *const entry = library != nullptr ? dlsym(library, argv[2]) : nullptr;
  if (entry == nullptr)
  {
    std::fprintf(stderr, "slipflow-helper: %s\n", dlerror());
    return 1;
  }
  reinterpret_cast<void (*)()>(entry)();
  return 0;
}
