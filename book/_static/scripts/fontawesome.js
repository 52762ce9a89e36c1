// Empty on purpose. It replaces the theme's file of this name, which is half of a page's weight:
// without it, the theme's style sheet draws the same icons from a font a tenth of the size.
