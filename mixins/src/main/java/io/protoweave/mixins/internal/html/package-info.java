/** Parses markup and fills templates, with jsoup. Not API. */
@NullMarked
package io.protoweave.mixins.internal.html;

import org.jspecify.annotations.NullMarked;
