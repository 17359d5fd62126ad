# Checks the proofs, the axioms they rest on, and the Python closed forms against them.
ROOT := ../..
VENV_PYTHON := $(ROOT)/.venv/bin/python
PYTHON ?= $(if $(wildcard $(VENV_PYTHON)),$(VENV_PYTHON),python3)
COQC ?= coqc
COQDEP ?= coqdep
COQFLAGS := -q -Q . IriImai

# The files that `iriimai prove` needs are kept in the package. Everything is compiled into this folder.
SHIPPED := $(ROOT)/iriimai_verify/coq/paper
SOURCES := $(wildcard $(SHIPPED)/*.v *.v)
OBJECTS := $(notdir $(SOURCES:.v=.vo))
vpath %.v $(SHIPPED)

.PHONY: all theorems assumptions samples clean
.DELETE_ON_ERROR:

all: theorems assumptions samples

theorems: $(OBJECTS)

%.vo: %.v
	$(COQC) $(COQFLAGS) -o $@ $<

assumptions: $(OBJECTS)
	$(PYTHON) assumptions.py $(COQC) $(SOURCES)

# If $(PYTHON) cannot import what samples.py needs, this sets up the checkout's own environment and uses that.
samples: Named.vo
	@python='$(PYTHON)'; \
	if ! PYTHONPATH=$(ROOT) "$$python" -B -c 'import samples' 2>/dev/null; then \
	  MAKEFLAGS= $(MAKE) -C $(ROOT) setup || exit; python='$(VENV_PYTHON)'; \
	fi; \
	PYTHONPATH=$(ROOT) "$$python" samples.py generated/Samples.v
	$(COQC) $(COQFLAGS) generated/Samples.v
	@echo 'Coq confirms every sample.'

generated/dependencies.mk: $(SOURCES)
	@command -v $(COQC) >/dev/null || { \
	  echo 'Coq is not installed. On Debian 12: apt-get install make coq libcoq-interval' >&2; exit 1; }
	@mkdir -p generated
	$(COQDEP) -Q . IriImai -Q $(SHIPPED) IriImai $(SOURCES) > $@.paths
	sed 's|$(SHIPPED)/||g' $@.paths > $@

clean:
	rm -rf generated *.vo *.vok *.vos *.glob .*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include generated/dependencies.mk
endif
