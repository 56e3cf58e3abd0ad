/**
 * Managed fields: where a value comes from when the object has none of its own. It looks to its
 * prototype first; an attribute then has a builder or its class's default.
 */
@NullMarked
package io.protoweave.internal.objects.field;

import org.jspecify.annotations.NullMarked;
