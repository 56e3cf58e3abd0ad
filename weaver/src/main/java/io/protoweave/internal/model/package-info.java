/** The operations of the object model that are built from layers, attributes and delegation. */
@NullMarked
package io.protoweave.internal.model;

import org.jspecify.annotations.NullMarked;
