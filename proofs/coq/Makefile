# Checks the proofs, the axioms they rest on, and the Python closed forms against them.
ROOT := ../..
VENV_PYTHON := $(ROOT)/.venv/bin/python
PYTHON ?= $(if $(wildcard $(VENV_PYTHON)),$(VENV_PYTHON),python3)
COQC ?= coqc
COQDEP ?= coqdep
COQFLAGS := -q -Q . IriImai

SOURCES := $(wildcard *.v)
OBJECTS := $(SOURCES:.v=.vo)

.PHONY: all theorems assumptions samples clean
.DELETE_ON_ERROR:

all: theorems assumptions samples

theorems: $(OBJECTS)

%.vo: %.v
	$(COQC) $(COQFLAGS) $<

assumptions: $(OBJECTS)
	$(PYTHON) assumptions.py $(COQC)

# Without mpmath in $(PYTHON), this sets up the checkout's own environment and uses that.
samples: Named.vo
	@python='$(PYTHON)'; \
	if ! $$python -c 'import mpmath' 2>/dev/null; then \
	  MAKEFLAGS= $(MAKE) -C $(ROOT) setup || exit; python='$(VENV_PYTHON)'; \
	fi; \
	PYTHONPATH=$(ROOT) "$$python" samples.py generated/Samples.v
	$(COQC) $(COQFLAGS) generated/Samples.v
	@echo 'Coq confirms every sample.'

generated/dependencies.mk: $(SOURCES)
	@command -v $(COQC) >/dev/null || { \
	  echo 'Coq is not installed. On Debian 12: apt-get install coq libcoq-interval' >&2; exit 1; }
	@mkdir -p generated
	$(COQDEP) -Q . IriImai $(SOURCES) > $@

clean:
	rm -rf generated *.vo *.vok *.vos *.glob .*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include generated/dependencies.mk
endif
