/** The operations of the object model that are built from layers, attributes and delegation. */
@NullMarked
package io.protoweave.internal.objects.operations;

import org.jspecify.annotations.NullMarked;
