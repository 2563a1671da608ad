"""The headers of weather services and loggers, over invented values."""

from calendar import timegm

import numpy as np
import pytest

from ela_qgis.ela_plugin.example.weather import invent_weather
from ela_qgis.ela_plugin.messages.monitor import Monitor
from support import read_weather

DAYS, T, P = (each[:120] for each in invent_weather(2000, 2001))
#: Each has its header, a row, and the rows that it has a day.
LAYOUTS = {
    "Canada": (
        "Longitude (x),Station Name,Climate ID,Date/Time,Year,Month,Day,Data Quality,Max Temp (°C),Max Temp Flag,"
        "Min Temp (°C),Mean Temp (°C),Mean Temp Flag,Heat Deg Days (°C),Total Rain (mm),Total Snow (cm),"
        "Total Precip (mm),Total Precip Flag,Snow on Grnd (cm)",
        "-116.2,A B,3050519,{d:%Y-%m-%d,%Y,%m,%d},,{high},,{low},{t},,12,0,1,{p},T,4", 1,
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation\n46.5,8,2400\n\ntime,temperature_2m (°C),dew_point_2m (°C),"
        "apparent_temperature (°C),precipitation (mm),rain (mm),snowfall (cm),soil_temperature_0_to_7cm (°C)",
        "{d:%Y-%m-%dT%H:%M},{t},-9,-8,{p},0,1,2", 24,
    ),
    "Meteostat": ("date,tavg,tmin,tmax,prcp,snow,wdir,wspd,pres,tsun", "{d},{t},{low},{high},{p},10,3,4,1013,", 1),
    "MeteoSwiss": (
        "station_abbr;reference_timestamp;tre200h0;tre200hn;tre200hx;tre005h0;tde200h0;rre150h0",
        "ABC;{d:%d.%m.%Y %H:%M};{t};{low};{high};1;2;{p}", 24,
    ),
    "Norway": (
        "Name;Station;Time(norwegian mean time);Mean air temperature (24 h);Precipitation (24 h)",
        "A;SN1;{d:%d.%m.%Y};{t};{p}", 1,
    ),
    "Frost": (
        "referenceTime,mean(air_temperature P1D),max(air_temperature P1D),sum(precipitation_amount P1D)",
        "{d:%Y-%m-%dT%H:%M:%S.000Z},{t},{high},{p}", 1,
    ),
    "France": (
        "NUM_POSTE;ALTI;AAAAMMJJ;RR;QRR;TN;HTN;TX;TM;TNSOL",
        "74056001;1042;{d:%Y%m%d};{p};1;{low};530;{high};{t};1", 1,
    ),
    "POWER": (
        "-BEGIN HEADER-\nT2M     Temperature at 2 Meters (C)\nT2MDEW     Dew/Frost Point at 2 Meters (C)\n"
        "TS     Earth Skin Temperature (C)\nPRECTOTCORR     Precipitation Corrected (mm/hour)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,T2M,T2MDEW,TS,PRECTOTCORR",
        "{d:%Y,%m,%d,%H},{t},-9,1,{p}", 24,
    ),
    "Daymet": (
        "Latitude: 46  Longitude: -121\nElevation: 2400 meters\n"
        "year,yday,dayl (s),prcp (mm/day),srad (W/m^2),swe (kg/m^2),tmax (deg c),tmin (deg c),vp (Pa)",
        "{d:%Y,%j},40000,{p},410,3,{high},{low},300", 1,
    ),
    "Earth Engine": (
        "system:index,date,dewpoint_temperature_2m,skin_temperature,temperature_2m,total_precipitation_sum (m)",
        "{d:%Y%m%d},{d:%Y-%m-%d},260,270,{kelvin},{metres}", 1,
    ),
    "Campbell": (
        "TOA5,AWS,CR1000\nTIMESTAMP,RECORD,BattV_Min,PTemp_C_Avg,AirTC_Avg,AirTC_Max,AirTC_TMx,T107_C_Avg,Rain_mm_Tot\n"
        "TS,RN,Volts,Deg C,Deg C,Deg C,Deg C,Deg C,mm\n,,Min,Avg,Avg,Max,TMx,Avg,Tot",
        "{d},1,12.1,9,{t},{high},{d},0,{p}", 12,
    ),
    "SMET": (
        "SMET 1.1 ASCII\n[HEADER]\naltitude = 2400\nnodata = -999\nfields = timestamp TA TSS RH PSUM\n[DATA]",
        "{d:%Y-%m-%dT%H:%M:%S} {kelvin} 270 0.7 {p}", 8,
    ),
    "PROMICE": ("time,p_u,t_u,t_surf,t_i_1,t_log,precip_u", "{d},800,{t},-3,-2,4,{p}", 1),
    "Spanish": (
        "Fecha;Temperatura media (°C);Temperatura máxima (°C);Precipitación (mm)",
        "{d:%d/%m/%Y};{t};{high};{p}", 1,
    ),
    "German": (
        "Datum;Uhrzeit;Lufttemperatur [°C];Schneetemperatur [°C];Taupunkt [°C];Niederschlagssumme [mm]",
        "{d:%d.%m.%Y;%H:%M};{t};-1;-9;{p}", 6,
    ),
    "GSOD": (
        "STATION,DATE,NAME,TEMP,TEMP_ATTRIBUTES,DEWP,MXSPD,MAX,MIN,PRCP,PRCP_ATTRIBUTES,FRSHTT",
        '01003099999,{d:%Y-%m-%d},"A, NO",{fahrenheit},24,5.1,25.3,60,1,{inches},G,000000', 1,
    ),
    "GHCN by station": ("", "US1,{d:%Y%m%d},TAVG,{tenths},,,E,\nUS1,{d:%Y%m%d},PRCP,{wet_tenths},,,E,0700", 1),
    "Frost by element": (
        "sourceId,referenceTime,elementId,value,unit",
        "SN1,{d},mean(air_temperature P1D),{kelvin},K\nSN1,{d},sum(precipitation_amount P1D),{p},mm", 1,
    ),
    "Seklima": (
        "Navn;Tid(norsk normaltid);Maksimumstemperatur (døgn);Minimumstemperatur (døgn);Nedbør (døgn)",
        "A;{d:%d.%m.%Y};{high};{low};{p}", 1,
    ),
    "SMHI": (
        "Stationsnamn;Stationsnummer\nA;1\n\nTidsperiod (fr.o.m);Höjd;Latitud\n1995-08-01 00:00:00;1144.0;67.9\n"
        "2001-01-01 00:00:00;1144.0;67.9\n\nFrån Datum Tid (UTC);Representativt dygn;Lufttemperatur;Nederbördsmängd",
        "{d};{d:%Y-%m-%d};{t};{p}", 1,
    ),
    "Meteostat with sources": (
        "year,month,day,temp,temp_source,tmax,tmax_source,prcp,prcp_source", "{d:%Y,%m,%d},{t},a,{high},a,{p},b", 1,
    ),
    "Earth Engine as exported": (
        "system:index,temperature_2m,total_precipitation_sum,.geo", "{d:%Y%m%d}_0,{kelvin},{metres},", 1,
    ),
    "Earth Engine's hours": (
        "time,temperature_2m,total_precipitation,total_precipitation_hourly", "{unix}000,{kelvin},0.01,{metres}", 24,
    ),
    "Unix time": ("time,temperature_2m (°C),precipitation (mm)", "{unix},{t},{p}", 4),
    "SMET with factors": (
        "SMET 1.1 ASCII\n[HEADER]\nunits_offset = 0 273.15 0 0\nunits_multiplier = 1 0.1 1000 1\n"
        "fields = timestamp TA PSUM PSUM_PH\n[DATA]",
        "{d:%Y-%m-%dT%H:%M} {tenths} {metres} 0", 8,
    ),
    "HOBO": (
        'Plot Title: 1\n#,"Date Time, GMT+01:00","Temp, °F (LGR S/N: 1, SEN S/N: 1)","Rain, in (LGR S/N: 1)"',
        "1,{d:%m/%d/%Y %I:%M:%S %p},{fahrenheit},{inches}", 8,
    ),
    "FLUXNET": ("TIMESTAMP_START,TIMESTAMP_END,TA_F,TA_F_QC,P_F", "{d:%Y%m%d%H%M},{d:%Y%m%d%H}59,{t},0,{p}", 24),
    "SNOTEL's midnight reading": (
        "Date,Air Temperature Observed (degC) Start of Day Values,Air Temperature Maximum (degC),"
        "Air Temperature Minimum (degC),Precipitation Increment (mm)",
        "{d:%Y-%m-%d},{low},{high},{low},{p}", 1,
    ),
    "Daymet without day lengths": (
        "year,yday,prcp (mm/day),srad (W/m^2),tmax (deg c),tmin (deg c)", "{d:%Y,%j},{p},410,{high},{low}", 1,
    ),
    "two commented rows": ("# date;T;P\n# (-);(K);(mm)", "{d:%Y-%m-%d};{kelvin};{p}", 1),
    "a row of units": ("year,month,day,T,P\n-,-,-,degC,mm", "{d:%Y,%m,%d},{t},{p}", 1),
}  # fmt: skip


@pytest.mark.parametrize("service", LAYOUTS)
def test_the_same_weather_from_every_service(saved, service):
    header, row, count = LAYOUTS[service]
    times = (DAYS[0] + np.arange(len(DAYS) * count) * np.timedelta64(24 // count, "h")).tolist()
    rows = [
        row.format(
            d=d, t=t, p=p, high=t + 3, low=t - 3, kelvin=t + 273.15, metres=p / 1000, fahrenheit=1.8 * t + 32,
            inches=p / 25.4, tenths=round(10 * t), wet_tenths=round(10 * p), unix=timegm(d.timetuple()),
        )
        for d, t, p in zip(times, np.repeat(T, count), np.repeat(P / count, count))
    ]  # fmt: skip
    monitor = Monitor()
    weather = read_weather(saved("\n".join([header, *rows])), monitor=monitor)
    assert weather.days.tolist() == DAYS.tolist()
    assert np.array([weather.temperature, weather.precipitation]) == pytest.approx(np.array([T, P]), abs=1e-9)
    assert np.isnan(weather.shortwave).all()
    assert not monitor.warnings
