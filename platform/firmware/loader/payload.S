/* Puts the image named by PAYLOAD where the loader looks for it. */
    .section .payload, "a"
    .incbin PAYLOAD
