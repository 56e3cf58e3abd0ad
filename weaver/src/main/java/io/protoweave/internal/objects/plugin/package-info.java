/** Finds users' plugins and asks them about each marked class, from inside the transformer. */
@NullMarked
package io.protoweave.internal.objects.plugin;

import org.jspecify.annotations.NullMarked;
