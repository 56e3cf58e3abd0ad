/**
 * The object model: attributes, delegation, copies, creation, introspection and plugins. It is
 * built on top of the run time's stacks and layers.
 */
@NullMarked
package io.protoweave.internal.objects;

import org.jspecify.annotations.NullMarked;
