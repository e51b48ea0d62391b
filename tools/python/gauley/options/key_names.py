"""Linux's KEY_* names, without that prefix, for the keys that a PC keyboard lacks."""

# Each entry gives a key code, and the names of consecutive keys starting at that code.
ROWS = {
    85: "zenkakuhankaku",
    89: "ro katakana hiragana henkan katakanahiragana muhenkan kpjpcomma",
    101: "linefeed",
    112: "macro",
    117: "kpequal kpplusminus",
    120: "scale kpcomma hangeul hanja yen",
    128: "stop again props undo front copy open paste find cut help menu calc setup sleep wakeup "
         "file sendfile deletefile xfer prog1 prog2 www msdos coffee rotate_display cyclewindows "
         "mail bookmarks computer back forward closecd ejectcd ejectclosecd nextsong playpause "
         "previoussong stopcd record rewind phone iso config homepage refresh exit move edit "
         "scrollup scrolldown kpleftparen kprightparen new redo f13 f14 f15 f16 f17 f18 f19 f20 "
         "f21 f22 f23 f24",
    200: "playcd pausecd prog3 prog4 all_applications suspend close play fastforward bassboost "
         "print hp camera sound question email chat search connect finance sport shop alterase "
         "cancel brightnessdown brightnessup media switchvideomode kbdillumtoggle kbdillumdown "
         "kbdillumup send reply forwardmail save documents battery bluetooth wlan uwb unknown "
         "video_next video_prev brightness_cycle brightness_auto display_off wwan rfkill micmute",
    352: "ok select goto clear power2 option info time vendor archive program channel favorites "
         "epg pvr mhp language title subtitle angle full_screen mode keyboard aspect_ratio pc tv "
         "tv2 vcr vcr2 sat sat2 cd tape radio tuner player text dvd aux mp3 audio video directory "
         "list memo calendar red green yellow blue channelup channeldown first last ab next "
         "restart slow shuffle break previous digits teen twen videophone games zoomin zoomout "
         "zoomreset wordprocessor editor spreadsheet graphicseditor presentation database news "
         "voicemail addressbook messenger displaytoggle spellcheck logoff dollar euro frameback "
         "frameforward context_menu media_repeat 10channelsup 10channelsdown images",
    444: "notification_center pickup_phone hangup_phone link_phone del_eol del_eos ins_line "
         "del_line",
    464: "fn fn_esc fn_f1 fn_f2 fn_f3 fn_f4 fn_f5 fn_f6 fn_f7 fn_f8 fn_f9 fn_f10 fn_f11 fn_f12 "
         "fn_1 fn_2 fn_d fn_e fn_f fn_s fn_b fn_right_shift",
    497: "brl_dot1 brl_dot2 brl_dot3 brl_dot4 brl_dot5 brl_dot6 brl_dot7 brl_dot8 brl_dot9 "
         "brl_dot10",
    512: "numeric_0 numeric_1 numeric_2 numeric_3 numeric_4 numeric_5 numeric_6 numeric_7 "
         "numeric_8 numeric_9 numeric_star numeric_pound numeric_a numeric_b numeric_c numeric_d "
         "camera_focus wps_button touchpad_toggle touchpad_on touchpad_off camera_zoomin "
         "camera_zoomout camera_up camera_down camera_left camera_right attendant_on "
         "attendant_off attendant_toggle lights_toggle",
    560: "als_toggle rotate_lock_toggle refresh_rate_toggle",
    576: "buttonconfig taskmanager journal controlpanel appselect screensaver voicecommand "
         "assistant kbd_layout_next emoji_picker dictate camera_access_enable "
         "camera_access_disable camera_access_toggle accessibility do_not_disturb brightness_min "
         "brightness_max eprivacy_screen_on eprivacy_screen_off action_on_selection "
         "contextual_insert contextual_query",
    608: "kbdinputassist_prev kbdinputassist_next kbdinputassist_prevgroup "
         "kbdinputassist_nextgroup kbdinputassist_accept kbdinputassist_cancel right_up "
         "right_down left_up left_down root_menu media_top_menu numeric_11 numeric_12 audio_desc "
         "3d_mode next_favorite stop_record pause_record vod unmute fastreverse slowreverse data "
         "onscreen_keyboard privacy_screen_toggle selective_screenshot next_element "
         "previous_element autopilot_engage_toggle mark_waypoint sos nav_chart fishing_chart "
         "single_range_radar dual_range_radar radar_overlay traditional_sonar clearvu_sonar "
         "sidevu_sonar nav_info brightness_menu",
    656: "macro1 macro2 macro3 macro4 macro5 macro6 macro7 macro8 macro9 macro10 macro11 macro12 "
         "macro13 macro14 macro15 macro16 macro17 macro18 macro19 macro20 macro21 macro22 macro23 "
         "macro24 macro25 macro26 macro27 macro28 macro29 macro30",
    688: "macro_record_start macro_record_stop macro_preset_cycle macro_preset1 macro_preset2 "
         "macro_preset3",
    696: "kbd_lcd_menu1 kbd_lcd_menu2 kbd_lcd_menu3 kbd_lcd_menu4 kbd_lcd_menu5 performance",
}
# Linux has two names for these.
ALIASES = {
    "hanguel": "hangeul",
    "screenlock": "coffee",
    "direction": "rotate_display",
    "dashboard": "all_applications",
    "brightness_zero": "brightness_auto",
    "wimax": "wwan",
    "zoom": "full_screen",
    "screen": "aspect_ratio",
    "brightness_toggle": "displaytoggle",
    "min_interesting": "mute",
}
