/**
 * Implements managed fields: attributes, and the mutable fields of {@code Delegating} classes. If
 * an object has no value of its own, a read tries its prototype, and then the attribute's builder
 * or default. Start with {@code ManagedField}.
 */
@NullMarked
package io.protoweave.internal.objects.field;

import org.jspecify.annotations.NullMarked;
