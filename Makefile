# make              the libraries, in build/lib
# make example      multiply in each width and check the results; takes P= and N=
# make sparse-rank  the rank of the sparse matrix in FILE= mod P=
# make flint-bridge build/lib/libmblas-flint.so, for the system's FLINT or the one in the prefix FLINT=
# make flint-bridge-bench  time FLINT with and without it; ROWS=mul restricts the rows
# make mpi-example  multiply and rank on NP= processes; takes N=, MPICC= and MPIRUN=
# make mpi-bench    the same processes against one, with their bytes received and peak memory
# make test         the tests, on a build with overflow checks; FAMILY=name restricts the C tests to the files of that name
# make test-release  the C suite, the installation, the bridge and valgrind, on the release build
# make header       regenerate include/mblas.h
# make record-api   add the header's new declarations to the list of released ones
# make install      takes PREFIX, LIBDIR, INCLUDEDIR, DESTDIR and LDCONFIG, as does make uninstall

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
LDCONFIG ?= ldconfig
NM ?= nm
OBJCOPY ?= objcopy
CFLAGS ?= -O2
MPICC ?= mpicc
MPIRUN ?= mpiexec
NP = 4
N = 2048
P = 0

VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
# With the workspace selected, the tests and the fuzz targets share one build of the library.
TEST = $(CARGO) test --workspace --exclude mblas-python
BUILD = $(CARGO) build --release --lib --target-dir "$(CARGO_TARGET_DIR)"
SYSTEM := $(shell uname -s)
ifeq ($(SYSTEM),Darwin)
LINK_NAME = libmblas.dylib
SONAME = libmblas.0.dylib
SHARED = libmblas.$(VERSION).dylib
ORIGIN = @loader_path
# A program records the library's install name. The tool signs the library again, as the linker did.
set_install_name = install_name_tool -id "$(1)/$(SONAME)" "$(2)"
else
LINK_NAME = libmblas.so
SONAME = libmblas.so.0
SHARED = libmblas.so.$(VERSION)
ORIGIN = $$ORIGIN
endif
# The tests set these two, to package the library that they have built.
RELEASE = $(CARGO_TARGET_DIR)/release
BUILD_DIR = build
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src -name '*.rs')
# What Rust's standard library needs from the system when it is linked statically.
SYSTEM_LIBS = -lpthread -ldl -lm
comma = ,

.PHONY: all example sparse-rank flint-bridge flint-bridge-bench mpi-example mpi-bench test test-release header record-api install uninstall clean
.DELETE_ON_ERROR:

all: $(BUILD_DIR)/lib/$(SHARED) $(BUILD_DIR)/lib/libmblas.a

# Cargo runs only when a source has changed, so `sudo make install` after `make` does not need it.
$(BUILD_DIR)/lib/$(SHARED): $(SOURCES)
	$(BUILD)
	mkdir -p $(@D)
	install "$(RELEASE)/$(LINK_NAME)" $@
	$(call set_install_name,@rpath,$@)
	ln -sf $(SHARED) $(BUILD_DIR)/lib/$(SONAME)
	ln -sf $(SONAME) $(BUILD_DIR)/lib/$(LINK_NAME)

# Cargo's archive exposes all of Rust's runtime, which would clash with any other Rust library in the
# host. Merge what the exports reach into one object, and make every other symbol local.
$(BUILD_DIR)/lib/libmblas.a: $(BUILD_DIR)/lib/$(SHARED)
ifeq ($(SYSTEM),Darwin)
	$(NM) -gUj $< > $(BUILD_DIR)/exports
	$(CC) -r -nostdlib -Wl,-exported_symbols_list,$(BUILD_DIR)/exports $$(sed 's/^/-Wl,-u,/' $(BUILD_DIR)/exports) \
		"$(RELEASE)/libmblas.a" -o $(BUILD_DIR)/mblas.o
else
	$(NM) -D --defined-only $< | sed 's/.* /-u /' > $(BUILD_DIR)/exports
	$(LD) -r --gc-sections --force-group-allocation @$(BUILD_DIR)/exports "$(RELEASE)/libmblas.a" -o $(BUILD_DIR)/mblas.o
	$(OBJCOPY) --strip-debug -w -G 'MB*' -R .llvmbc -R .llvmcmd $(BUILD_DIR)/mblas.o
	$(OBJCOPY) --strip-unneeded $(BUILD_DIR)/mblas.o
endif
	rm -f $@
	$(AR) rcs $@ $(BUILD_DIR)/mblas.o

$(BUILD_DIR)/multiply $(BUILD_DIR)/sparse_rank: $(BUILD_DIR)/%: examples/%.c include/mblas.h $(BUILD_DIR)/lib/$(SHARED)
	$(CC) $(CFLAGS) -Wall -Wextra -Werror -Iinclude $< -L$(BUILD_DIR)/lib -lmblas -Wl,-rpath,'$(ORIGIN)/lib' -o $@

example: $(BUILD_DIR)/multiply
	$(BUILD_DIR)/multiply $(P) $(N)

sparse-rank: $(BUILD_DIR)/sparse_rank
	$(BUILD_DIR)/sparse_rank "$(FILE)" $(if $(filter 0,$(P)),65521,$(P))

# Open MPI reads these, and would otherwise refuse root, and more processes than there are cores.
MPI_SETTINGS = OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
	PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

mpi-example: examples/mpi.c
mpi-bench: benches/mpi.c
mpi-example mpi-bench: $(BUILD_DIR)/lib/$(SHARED)
	$(MPICC) $(CFLAGS) -Wall -Wextra -Werror -Iinclude $(filter %.c,$^) -L$(BUILD_DIR)/lib -lmblas -Wl,-rpath,'$(ORIGIN)/lib' -o $(BUILD_DIR)/$@
	$(MPI_SETTINGS) $(MPIRUN) -n $(NP) $(BUILD_DIR)/$@ $(N)

BRIDGE = $(BUILD_DIR)/lib/libmblas-flint.so
FLINT_FLAGS = -D_GNU_SOURCE -Wall -Wextra -Werror $(if $(FLINT),-isystem "$(FLINT)/include")

# It holds a hidden copy of MBLAS, so its thread count is not that of a host that uses MBLAS too. It is not linked to
# FLINT, so it never loads a second one. It is always rebuilt, since FLINT may have changed.
flint-bridge: $(BUILD_DIR)/lib/libmblas.a
	$(CC) $(CFLAGS) $(FLINT_FLAGS) -Iinclude -shared -fPIC -fvisibility=hidden bridge/*.c $< $(SYSTEM_LIBS) \
		-Wl,--exclude-libs,ALL,--gc-sections,-z,nodelete,-z,defs,-soname,$(notdir $(BRIDGE)) -o $(BRIDGE)

flint-bridge-bench: flint-bridge
	$(CC) $(CFLAGS) $(FLINT_FLAGS) benches/flint_bridge.c $(if $(FLINT),-L"$(FLINT)/lib" -Wl$(comma)-rpath="$(FLINT)/lib") \
		-lflint -lgmp -o $(BUILD_DIR)/flint_bridge
	$(BUILD_DIR)/flint_bridge "$(abspath $(BRIDGE))"

test:
	$(if $(FAMILY),MBLAS_FAMILY=$(FAMILY) $(TEST) --test c_suite --test survive --no-fail-fast,$(TEST) --no-fail-fast)

test-release: all
	MBLAS_TEST_RELEASE=1 $(TEST) --test install --test bridge --test c_suite --no-fail-fast
	MBLAS_TEST_RELEASE=1 $(TEST) --test survive -- --ignored

header:
	MBLAS_UPDATE_HEADER=1 $(TEST) --test header

record-api:
	MBLAS_RECORD_API=1 $(TEST) --test interface released

DEST_LIB = $(DESTDIR)$(LIBDIR)
DEST_CMAKE = $(DEST_LIB)/cmake/MBLAS
relative = $(shell awk -f packaging/relative.awk "$(1)" "$(2)" "$(CURDIR)")
FILL = sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@SONAME@|$(SONAME)|g' -e 's|@PREFIX@|$(PREFIX)|g' \
	-e 's|@SHARED@|$(SHARED)|g' -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|g' \
	-e 's|@PREFIX_TO_LIB@|$(call relative,$(PREFIX),$(LIBDIR))|g' \
	-e 's|@PREFIX_TO_INCLUDE@|$(call relative,$(PREFIX),$(INCLUDEDIR))|g' \
	-e 's|@LIB_TO_INCLUDE@|$(call relative,$(LIBDIR),$(INCLUDEDIR))|g'
# $(call install_template,name,folder)
install_template = install -d "$(2)" && $(FILL) packaging/$(1).in > "$(2)/$(1)" && chmod 644 "$(2)/$(1)"

# Under `su`, and for ordinary users, sbin may not be on the PATH.
RUN_LDCONFIG = PATH="$$PATH:/usr/sbin:/sbin" $(LDCONFIG)
# With these flags ldconfig changes nothing, and prints "folder: (from where)" for each folder that it covers.
LOADER_FOLDERS = $(RUN_LDCONFIG) -N -X -v 2>/dev/null | sed -n 's|^\(/[^:]*\):.*|\1|p'
# It names a folder by only one of its paths, such as /lib for /usr/lib, so compare the folders and not their names.
LOADER_COVERS_LIBDIR = $(LOADER_FOLDERS) | \
	{ while read -r folder; do [ "$$folder" -ef "$(LIBDIR)" ] && exit 0; done; exit 1; }
REFRESH_CACHE = $(RUN_LDCONFIG) || echo "The loader's cache is out of date: run ldconfig as root."

install: all
	umask 022 && mkdir -p "$(DESTDIR)$(INCLUDEDIR)" "$(DEST_LIB)"
	install -m 644 include/mblas.h include/mblas_mpi.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(BUILD_DIR)/lib/libmblas.a "$(DEST_LIB)/libmblas.a"
	install -m 755 $(BUILD_DIR)/lib/$(SHARED) "$(DEST_LIB)/$(SHARED)"
	$(call set_install_name,$(LIBDIR),$(DEST_LIB)/$(SHARED))
	if [ -f $(BRIDGE) ]; then install -m 755 $(BRIDGE) "$(DEST_LIB)"; fi
	ln -sf $(SHARED) "$(DEST_LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(DEST_LIB)/$(LINK_NAME)"
	@$(call install_template,mblas.pc,$(DEST_LIB)/pkgconfig)
	@$(call install_template,MBLASConfig.cmake,$(DEST_CMAKE))
	@$(call install_template,MBLASConfigVersion.cmake,$(DEST_CMAKE))
ifeq ($(DESTDIR)$(filter Darwin,$(SYSTEM)),)
	@if $(LOADER_COVERS_LIBDIR); then $(REFRESH_CACHE); else \
		echo "To use MBLAS from this prefix, set LD_LIBRARY_PATH=$(LIBDIR) and PKG_CONFIG_PATH=$(LIBDIR)/pkgconfig"; fi
endif

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/mblas.h" "$(DESTDIR)$(INCLUDEDIR)/mblas_mpi.h" "$(DEST_LIB)/pkgconfig/mblas.pc"
	rm -f $(foreach file,libmblas.a libmblas-flint.so $(LINK_NAME) $(SONAME) $(SHARED),"$(DEST_LIB)/$(file)")
	rm -f "$(DEST_CMAKE)/MBLASConfig.cmake" "$(DEST_CMAKE)/MBLASConfigVersion.cmake"
	if [ -d "$(DEST_CMAKE)" ] && [ -z "$$(ls -A "$(DEST_CMAKE)")" ]; then rmdir "$(DEST_CMAKE)"; fi
ifeq ($(DESTDIR)$(filter Darwin,$(SYSTEM)),)
	@if $(LOADER_COVERS_LIBDIR); then $(REFRESH_CACHE); fi
endif

clean:
	rm -rf build
	$(CARGO) clean
