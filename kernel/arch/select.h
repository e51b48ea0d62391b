/*
 * Selects the architecture. Each header in kernel/arch declares what every architecture must
 * provide, and includes the architecture's own types, constants and inline functions with
 * ARCH_HEADER().
 */
#pragma once

#define ARCH_QUOTE(path) #path

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): these are paths */
#if defined(__aarch64__) || defined(__arm__) /* only test programs are built for 32 bits */
#define ARCH_HEADER(name) ARCH_QUOTE(kernel/arch/arm64/name)
#elif defined(__riscv)
#define ARCH_HEADER(name) ARCH_QUOTE(kernel/arch/riscv64/name)
#else
#define ARCH_HEADER(name) ARCH_QUOTE(kernel/arch/x86_64/name)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */
