# For makefiles that take drivers from anywhere. Set TOP to the top of the tree before including it.

shell_word = '$(subst ','\'',$(1))'

# $(call wrapped_sources,DIRECTORY,FILES) gives files to compile in place of FILES. A program that
# links them must also depend on DIRECTORY/list.
wrapped_sources = $(shell $(TOP)/porting/wrap-sources $(1) $(call shell_word,$(2)))$(if \
	$(filter 0,$(.SHELLSTATUS)),,$(error A driver's source is missing))
