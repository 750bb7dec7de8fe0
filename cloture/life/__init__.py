"""Pension savings: exits, mortality, economic scenarios, liabilities and capital. Nothing here touches a file."""
