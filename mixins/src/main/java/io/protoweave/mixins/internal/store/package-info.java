/** The format of a store: records as JSON, in an H2 MVStore file. Not API. */
@NullMarked
package io.protoweave.mixins.internal.store;

import org.jspecify.annotations.NullMarked;
