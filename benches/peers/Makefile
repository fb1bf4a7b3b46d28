# Builds build/peers from every source file below this folder. `./run` installs the peers and calls this.
ROOT    := ../..
PEERS   ?= $(error run ./run --build-only, which sets PEERS)
INCLUDE ?= $(ROOT)/include
LIBRARY ?= $(ROOT)/target/release/libmblas.so
OUT     := $(ROOT)/build
OBJ     := $(OUT)/peers-objects

# The peers' templates compile slowly; ccache shares that work between checkouts.
CACHE    := $(wildcard $(PEERS)/bin/ccache)
WARNINGS := -Wall -Wextra -Werror
CPPFLAGS := -MMD -MP -I. -I$(INCLUDE) -isystem $(PEERS)/include
CXXFLAGS := -std=gnu++17 -O3 -march=native $(WARNINGS)
# The C files are the plain loops that the experiments measure against.
CFLAGS   := -std=c99 -O2 $(WARNINGS)
LDLIBS   := -lflint -lntl -lm4ri -lqd -lpari -lmpfr -lgivaro -lgmpxx -lgmp -lopenblas -pthread

OBJECTS := $(patsubst %,$(OBJ)/%.o,$(wildcard sides/*.cpp sides/*.c harness/*.cpp rows/*.cpp))
SONAME  := $(OBJ)/libmblas.so.0
TUNED   := $(if $(MBLAS_TUNED_FLINT),$(OBJ)/libtuned-flint.so) $(if $(MBLAS_TUNED_NTL),$(OBJ)/libtuned-ntl.so)

# The program loads the library through a link, so a rebuilt library needs no relinking.
$(OUT)/peers: $(OBJECTS) | $(SONAME) $(OBJ)/libbinary-sides.so $(TUNED)
	$(CXX) -rdynamic -o $@ $^ $(SONAME) -L$(PEERS)/lib $(LDLIBS) \
	    -Wl,--disable-new-dtags,-rpath,$(abspath $(OBJ)),-rpath,$(PEERS)/lib

# See harness/tuned.h.
$(OBJ)/libtuned-flint.so: $(wildcard sides/flint* sides/integers.h sides/floats.h harness/side.h) $(MBLAS_TUNED_FLINT)/lib/libflint.so
	@mkdir -p $(@D)
	$(CXX) -I. -isystem $(MBLAS_TUNED_FLINT)/include -isystem $(PEERS)/include $(CXXFLAGS) -shared -fPIC -o $@ \
	    $(filter %.cpp %.so,$^) -Wl,--disable-new-dtags,-rpath,$(MBLAS_TUNED_FLINT)/lib

$(OBJ)/libtuned-ntl.so: $(wildcard sides/ntl* harness/side.h) $(MBLAS_TUNED_NTL)/lib/libntl.a
	@mkdir -p $(@D)
	$(CXX) -I. -isystem $(MBLAS_TUNED_NTL)/include -isystem $(PEERS)/include $(CXXFLAGS) -fno-gnu-unique -shared -fPIC -o $@ \
	    $(filter %.cpp %.a,$^) -L$(PEERS)/lib -lgmp -pthread -Wl,-Bsymbolic,--exclude-libs,ALL

# See sides/fields.h.
$(OBJ)/libbinary-sides.so: apart/binary.cpp sides/fields.h harness/side.h
	@mkdir -p $(@D)
	$(CXX) -I. -isystem $(FIELDS)/include $(CXXFLAGS) -shared -fPIC -o $@ $< -L$(FIELDS)/lib -lm4rie -lm4ri -lisal \
	    -Wl,--disable-new-dtags,-rpath,$(FIELDS)/lib

# M4RI's headers do not give its version.
M4RI_VERSION = $(shell sed -n 's/^Version: //p' $(PEERS)/lib/pkgconfig/m4ri.pc)
$(OBJ)/harness/machine.cpp.o: CPPFLAGS += -DM4RI_VERSION='"$(M4RI_VERSION)"'

field_version = $(shell sed -n 's/^Version: //p' $(FIELDS)/lib/pkgconfig/$(1).pc)
$(OBJ)/harness/machine.cpp.o: CPPFLAGS += -DM4RIE_VERSION='"$(call field_version,m4rie)"' \
    -DISAL_VERSION='"$(call field_version,libisal)"'

PARI_VERSION = $(shell $(PEERS)/bin/gp --version-short)
$(OBJ)/harness/machine.cpp.o: CPPFLAGS += -DPARI_PACKAGE_VERSION='"$(PARI_VERSION)"'

# Everything but LinBox itself is found among the other peers first.
$(OBJ)/sides/linbox.cpp.o $(OBJ)/harness/machine.cpp.o: CPPFLAGS += -isystem $(LINBOX)/include

$(SONAME):
	@mkdir -p $(@D)
	ln -sf $(abspath $(LIBRARY)) $@

$(OBJ)/%.cpp.o: %.cpp Makefile
	@mkdir -p $(@D)
	@echo "compiling $<" >&2
	$(CACHE) $(CXX) $(CPPFLAGS) $(CXXFLAGS) -c -o $@ $<

$(OBJ)/%.c.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

-include $(OBJECTS:.o=.d)
