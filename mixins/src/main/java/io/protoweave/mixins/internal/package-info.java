/** General utilities for the mixins' implementations. Not API. */
@NullMarked
package io.protoweave.mixins.internal;

import org.jspecify.annotations.NullMarked;
