/**
 * Step two: applies the rules to descriptions, and says which layer gives what to which method. It
 * neither loads classes nor writes bytecode, so it serves load time and run time alike.
 */
@NullMarked
package io.protoweave.internal.transform.plan;

import org.jspecify.annotations.NullMarked;
