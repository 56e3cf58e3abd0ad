/** The object model: attributes, delegation, copies, creation, introspection and plugins. */
@NullMarked
package io.protoweave.internal.objects;

import org.jspecify.annotations.NullMarked;
